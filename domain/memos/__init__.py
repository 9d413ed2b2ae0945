"""A memo's copies, when two are one memo, and the rules that its reading must meet."""
