// Package domain holds Grantline's words and rules: what a purchase is, which
// access and grants it should have, and how input is checked. It does no I/O
// and imports only the standard library.
//
// The centre is [Plan]. Providers' events are folded into a purchase's [Facts]
// in a way that ignores order and repetition; Plan turns those facts and the
// present rows into the rows that should exist; [Compare] lists the difference.
package domain
