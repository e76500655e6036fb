package integration

// Connection is the former name of App. It also names the field by which
// [AccessRequest] embeds its App.
//
// Deprecated: Use [App].
type Connection = App
