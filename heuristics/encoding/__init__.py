"""A schedule as a search sees it: an activity list, and an option for each activity."""
