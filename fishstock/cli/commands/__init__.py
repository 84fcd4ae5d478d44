"""One module for each command, named after it.

A module has a function ``command``, and a ``RANK`` that places it in the help: the tens are
data, assess, indices, advise and judge. It imports the library inside the function, so that
``--help`` never waits for numpy. An argument that is a dataclass stands for a group of options.
"""
