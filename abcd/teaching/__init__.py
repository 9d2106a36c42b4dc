"""The lesson and the gallery, which the app and the static site share."""
