"""From an assessment to advice: reference points, projections and strategy evaluation."""
