"""`review`: a study in the browser, with its map, a queue of its questions, and saving in place."""
