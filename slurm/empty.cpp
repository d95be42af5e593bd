// Holds this layer's place in the build until it has a source.
