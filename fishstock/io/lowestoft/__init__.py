"""The Lowestoft files of ICES working groups, and SAM's variety of them."""
