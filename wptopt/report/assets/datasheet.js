// Starts a datasheet.

byId("drawings").append(...drawings([DATA.scene]));
finish();
