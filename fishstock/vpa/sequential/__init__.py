"""Sequential population analysis: what cohort analysis and exact VPA share.

A run needs a terminal F, a partial recruitment and an F at the oldest age in each year. Steps
set these inputs one after another, and the result keeps the record of them.
"""
