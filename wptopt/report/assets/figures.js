// A page of figures alone.

drawFigures().then(finish);
