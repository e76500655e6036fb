-- name: ListAccessOfPurchases :many
SELECT * FROM access WHERE business_id = @business_id AND purchase_id = ANY(@purchase_ids::text[]) ORDER BY id;

-- name: GetAccessRows :many
SELECT * FROM access WHERE business_id = @business_id AND id = ANY(@ids::text[]);

-- name: ListLeadingGrantIDs :many
-- Of each purchase, the grants that most need to be seen: not those that are revoked or further seats.
SELECT leading_grants.id::text FROM unnest(@purchase_ids::text[]) AS wanted (id), LATERAL (
    SELECT g.id FROM grants g WHERE g.business_id = @business_id AND g.purchase_id = wanted.id
    ORDER BY g.status = 'Revoked', g.seat, g.id LIMIT @most
) leading_grants;

-- name: ListLatestMails :many
SELECT DISTINCT ON (purchase_id) * FROM mails
WHERE business_id = @business_id AND purchase_id = ANY(@purchase_ids::text[]) ORDER BY purchase_id, id DESC;

-- name: SupersedeMails :exec
UPDATE mails SET status = 'skipped' WHERE business_id = $1 AND purchase_id = $2 AND status IN ('queued', 'failed');

-- name: DismissFailedMails :execrows
UPDATE mails SET status = 'skipped' WHERE business_id = $1 AND status = 'failed';

-- name: ListBusinessesDueADigest :many
-- Across businesses, for the periodic work.
SELECT b.id FROM businesses b LEFT JOIN digests d ON d.business_id = b.id
WHERE b.mode = 'live' AND (d.sent_at IS NULL OR d.sent_at <= @before::timestamptz) ORDER BY b.id;

-- name: RecordDigest :exec
INSERT INTO digests (business_id, sent_at) VALUES ($1, $2) ON CONFLICT (business_id) DO UPDATE SET sent_at = excluded.sent_at;
