"""What surrounds the pages: the layout, and the way from an event to a scene."""
