// Package wire holds the JSON shapes of both APIs and of the webhooks. Fields
// may be added, but never renamed or removed.
//
// Package openapi describes these types from their tags: doc is a field's
// description, need marks what a request must have, enum lists values, and
// schema names a schema that is written by hand.
package wire

import "github.com/grantline/grantline/internal/domain"

// Shaper converts the rows of one business to the JSON types of the root API.
type Shaper struct {
	Business domain.Business
	// Link signs a download link. It makes no network call.
	Link func(domain.File) (string, error)
}

// Items is a list of the root API.
type Items[T any] struct {
	Items []T `json:"items"`
}

// ItemsOf converts each row. The list is never null.
func ItemsOf[Row, T any](rows []Row, convert func(Row) T) Items[T] {
	items := make([]T, len(rows))
	for i, row := range rows {
		items[i] = convert(row)
	}
	return Items[T]{Items: items}
}

// TryItemsOf is [ItemsOf] for a conversion that can fail.
func TryItemsOf[Row, T any](rows []Row, convert func(Row) (T, error)) (list Items[T], err error) {
	list.Items = make([]T, len(rows))
	for i, row := range rows {
		list.Items[i], err = convert(row)
		if err != nil {
			return Items[T]{}, err
		}
	}
	return list, nil
}

// Error is a refusal by the root API.
type Error struct {
	Code    string `json:"code" doc:"A stable name for the cause, such as NOT_FOUND."`
	Message string `json:"message" doc:"The cause in words, with the field concerned."`
}

// orNull writes an empty text as null.
func orNull[T ~string](text T) *T {
	if text == "" {
		return nil
	}
	return &text
}

// orEmpty writes a nil list as [].
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }
