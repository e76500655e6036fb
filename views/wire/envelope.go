package wire

import "time"

// Millis is a time as the access API writes it: in UTC, to the millisecond.
type Millis time.Time

// MarshalText implements [encoding.TextMarshaler].
func (m Millis) MarshalText() ([]byte, error) {
	return time.Time(m).UTC().AppendFormat(nil, "2006-01-02T15:04:05.000Z"), nil
}

// Envelope is a successful response of the access API.
type Envelope[T any] struct {
	Data T    `json:"data"`
	Meta Meta `json:"meta"`
}

// Paged is a list of the access API.
type Paged[T any] struct {
	Data       []T        `json:"data"`
	Meta       Meta       `json:"meta"`
	Pagination Pagination `json:"pagination"`
}

// Meta identifies a response.
type Meta struct {
	RequestID string `json:"request_id"`
	Timestamp Millis `json:"timestamp"`
}

// Pagination says where a page stands in its list.
type Pagination struct {
	Total      int64   `json:"total" doc:"Across all pages."`
	Limit      int     `json:"limit"`
	HasMore    bool    `json:"has_more"`
	NextCursor *string `json:"next_cursor" doc:"Null on the last page."`
}

// AccessError is a refusal by the access API.
type AccessError struct {
	Error AccessErrorDetail `json:"error"`
}

// AccessErrorDetail is the cause of an [AccessError].
type AccessErrorDetail struct {
	Type      string `json:"type" doc:"The sort of error, such as authentication_error."`
	Code      string `json:"code" doc:"A stable name for the cause, such as INVALID_API_KEY."`
	Message   string `json:"message"`
	RequestID string `json:"request_id"`
}
