// Package domain holds Grantline's types and rules: what a purchase is, which
// access and grants it should have, and how input is validated. It does no I/O
// and imports only the standard library.
//
// Every change to a purchase takes three steps:
//
//  1. [Facts.Merge] adds what a provider's event says to the purchase's [Facts].
//     The order of events and their repetition do not matter.
//  2. [Plan] turns the facts and the existing rows into the rows that should exist.
//  3. [Compare] lists the difference, which package lifecycle writes.
//
// A lapse is a change of status that a deadline will cause, such as the end of a
// grace period. Each access and grant stores its next lapse, and reads apply it
// with [Access.At] and [Grant.At], so expiry never waits for a job.
package domain
