// Package queue names the background jobs. A job carries ids only, and its
// worker (in package jobs) acts on the present state, so running one twice or
// late is harmless. Kinds and field names are stored: never rename them.
// So a kind, such as "tidy", can differ from the name of its type.
package queue

import "github.com/riverqueue/river"

// Default is the queue of work that calls nothing outside.
const Default = river.QueueDefault

// Persistent is the number of attempts of work that must get done. With the
// retry policy of package jobs it spans about a week.
const Persistent = 2000
