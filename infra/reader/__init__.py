"""From a memo's text to a reading: segments, grammar, prose, assembly and checks, in that order."""
