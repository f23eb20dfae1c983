"""What goes into a page besides its markup: styles, scripts, and the data that those read."""
