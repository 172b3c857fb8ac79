"""One module for each kind of case, each with `convert(case)`."""
