// Package soak holds the test of the promise under faults: two processes of the
// built program are killed, lose their database and meet failing platforms, and
// what they end up with is compared with a model that shares no code with them.
// docs/performance.md has the method.
package soak
