"""Client of tcountdb."""
