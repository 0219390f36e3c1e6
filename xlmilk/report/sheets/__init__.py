"""The planner's result sheets, and the parts that they share."""
