"""The Gantt chart of the page: its plain data, and the script that draws them."""
