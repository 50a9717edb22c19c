"""What often fails before a girder does: studs, connections, the deck in shear, and bearings."""
