// Starts a datasheet.

byId("drawings").append(...drawings([DATA.scene]));
drawFigures().then(finish);
