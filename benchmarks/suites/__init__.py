"""One module for each study or part of the product, each with `targets()` and perhaps `warm_up()`."""
