package links

import (
	"strconv"
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

// For returns the builder of a grant's links, which also serves the other grants of its
// purchase. Without it, a link is of generation 0 and may have ended already.
func (b *Builder) For(grant domain.GrantDetails) *Builder {
	builder := *b
	builder.generation = grant.LinkGeneration
	return &builder
}

// grantRef is how a signed link names a grant: by its id and its
// [domain.GrantDetails.LinkGeneration]. Generation 0 is the bare id, as in released links.
func (b *Builder) grantRef(grantID string) string {
	if b.generation == 0 {
		return grantID
	}
	return grantID + "-" + strconv.Itoa(int(b.generation))
}

// ParseGrantRef splits the reference that was read from a grant's signed link.
func ParseGrantRef(ref string) (grantID string, generation int32) {
	grantID, digits, _ := strings.Cut(ref, "-")
	number, _ := strconv.ParseInt(digits, 10, 32)
	return grantID, int32(number)
}
