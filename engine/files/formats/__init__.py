"""Every kind of file as tables of text and shapes. What the columns mean is for `reader`."""
