"""The chart parser's search, which scores and prunes as it fills the chart."""
