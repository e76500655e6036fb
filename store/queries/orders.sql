-- name: ListAccessOfPurchases :many
SELECT * FROM access WHERE business_id IS NOT DISTINCT FROM @business_id
    AND purchase_id = ANY(@purchase_ids::text[]) ORDER BY id;

-- name: GetAccessRows :many
SELECT access.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM access t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) access;

-- name: ListLeadingGrantIDs :many
-- Lists the first grants to show for each purchase: live before revoked, and lower seats first.
SELECT leading_grants.id::text FROM unnest(@purchase_ids::text[]) AS wanted (id), LATERAL (
    SELECT g.id FROM grants g WHERE g.business_id IS NOT DISTINCT FROM @business_id AND g.purchase_id = wanted.id
    ORDER BY g.status = 'Revoked', g.seat, g.id LIMIT @most
) leading_grants;

-- name: CountPurchaseKeys :many
SELECT purchase_id, count(*) AS keys,
    count(*) FILTER (WHERE status = 'Delivered' AND (lapses_at IS NULL OR lapses_at > @now::timestamptz)) AS delivered
FROM grants
WHERE business_id IS NOT DISTINCT FROM @business_id AND purchase_id = ANY(@purchase_ids::text[])
    AND type = 'license_key'
GROUP BY purchase_id;
