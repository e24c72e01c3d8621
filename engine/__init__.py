"""Plan a network of micro-fulfilment centres."""
