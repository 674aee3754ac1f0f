"""The outcomes of the weather, played against each way of planning for it."""
