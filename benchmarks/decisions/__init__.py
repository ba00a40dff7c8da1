"""Extra capacity, competing projects and levelling."""
