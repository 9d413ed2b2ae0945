"""The market's own conventions: roots, option symbols, days, and what an exercise pays."""
