// A page of figures alone.

finish();
