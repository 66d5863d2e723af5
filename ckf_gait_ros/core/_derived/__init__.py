"""All that derives from the pose, alike live and offline; start at `stage`."""
