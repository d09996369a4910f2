"""A module for each format that describes itself, so that nothing about its layout has to be guessed."""
