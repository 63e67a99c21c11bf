var y;
