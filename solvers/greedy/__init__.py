"""The elimination routine and the genetic loop that the methods of Kazakovtsev and Antamoshkin
share."""
