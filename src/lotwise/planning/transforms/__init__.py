"""What no method hears of. `apply` gives an ordinary plant, and `restore` makes its plan the given one's."""
