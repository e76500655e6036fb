// Package limits holds the tests of the whole service at its edges: every stated
// limit, hostile text, slow clients, a full disk, and the parsers of cursors and links.
package limits
