-- name: GetLinkedAccounts :many
SELECT linked_accounts.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @owner_ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM linked_accounts t WHERE t.business_id = wanted.business_id AND t.owner_id = wanted.id OFFSET 0
) linked_accounts;

-- name: SaveLinkedAccount :exec
INSERT INTO linked_accounts (business_id, owner_id, type, account_id, name, sealed, linked_at)
VALUES ($1, $2, $3, $4, $5, $6, $7)
ON CONFLICT (business_id, owner_id, type) DO UPDATE SET
    account_id = excluded.account_id, name = excluded.name, sealed = excluded.sealed, linked_at = excluded.linked_at;

-- name: SaveAccountToken :exec
-- Does nothing if the customer has given a new consent meanwhile.
UPDATE linked_accounts SET sealed = $5 WHERE business_id = $1 AND owner_id = $2 AND type = $3 AND linked_at = $4;

-- name: DeleteLinkedAccount :exec
DELETE FROM linked_accounts WHERE business_id = $1 AND owner_id = $2 AND type = $3;

-- name: LockKey :exec
-- Holds a lock on any name until the transaction ends.
SELECT pg_advisory_xact_lock(hashtextextended(@name::text, 0));

-- name: ListCustomerGrantsOfType :many
SELECT * FROM grants WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2 AND type = $3 ORDER BY id;

-- name: ListGrantsAwaitingMerchant :many
SELECT * FROM grants WHERE business_id = $1 AND type = $2 AND status <> 'Delivered' AND awaiting = 'merchant'
    AND id > $3
ORDER BY id LIMIT 100;

-- name: GetOrCreatePlacement :one
INSERT INTO placements (id, business_id, type, target, account_id, scope) VALUES ($1, $2, $3, $4, $5, $6)
ON CONFLICT (business_id, type, target, account_id, scope) DO UPDATE SET scope = excluded.scope
RETURNING id;

-- name: GetPlacement :one
SELECT * FROM placements WHERE business_id = $1 AND id = $2;

-- name: SaveReceipt :exec
UPDATE placements SET receipt = $3 WHERE business_id = $1 AND id = $2;

-- name: SavePresence :exec
UPDATE placements SET presence = $3, url = $4 WHERE business_id = $1 AND id = $2;

-- name: SetDoubt :exec
UPDATE placements SET doubt_until = $3 WHERE business_id = $1 AND id = $2;

-- name: MoveTarget :exec
UPDATE placements SET target = @new_target WHERE business_id = @business_id AND type = @type AND target = @old_target;

-- name: InsertBinding :exec
INSERT INTO bindings (id, business_id, placement_id, grant_id, config, account_name) VALUES ($1, $2, $3, $4, $5, $6);

-- name: ReleaseBinding :exec
UPDATE bindings SET released_at = $3 WHERE business_id = $1 AND id = $2;

-- name: RequestRedelivery :many
UPDATE bindings SET asked = asked + 1
WHERE business_id IS NOT DISTINCT FROM @business_id AND grant_id = ANY(@grant_ids::text[]) AND released_at IS NULL
RETURNING placement_id;

-- name: RequestRedeliveryAtTargets :many
-- Includes released bindings, so that no new grant counts on their access.
UPDATE bindings b SET asked = b.asked + 1
WHERE b.business_id IS NOT DISTINCT FROM @business_id AND b.placement_id = ANY(ARRAY(
    SELECT p.id FROM placements p
    WHERE p.business_id = @business_id AND p.type = @type AND p.target = ANY(@targets::text[])
        AND p.account_id = @account_id
))
RETURNING b.placement_id;

-- name: SetApplied :exec
UPDATE bindings SET applied = @applied WHERE business_id IS NOT DISTINCT FROM @business_id AND id = ANY(@ids::text[]);

-- name: SetRemovalAlert :exec
UPDATE bindings SET trouble = @trouble, remedy = @remedy
WHERE business_id IS NOT DISTINCT FROM @business_id AND id = ANY(@ids::text[]);

-- name: DeleteBindings :exec
DELETE FROM bindings WHERE business_id IS NOT DISTINCT FROM @business_id AND id = ANY(@ids::text[]);

-- name: DeleteStuckBindings :exec
DELETE FROM bindings WHERE business_id IS NOT DISTINCT FROM $1 AND grant_id = $2 AND trouble <> '';

-- name: ListPlacementBindings :many
SELECT sqlc.embed(b), sqlc.embed(grants) FROM bindings b, LATERAL (
    SELECT * FROM grants g WHERE g.business_id = b.business_id AND g.id = b.grant_id OFFSET 0
) grants
WHERE b.business_id IS NOT DISTINCT FROM $1 AND b.placement_id = $2 ORDER BY b.id;

-- name: ListGrantBindings :many
SELECT sqlc.embed(b), sqlc.embed(placements) FROM bindings b, LATERAL (
    SELECT * FROM placements p WHERE p.business_id = b.business_id AND p.id = b.placement_id OFFSET 0
) placements
WHERE b.business_id IS NOT DISTINCT FROM @business_id AND b.grant_id = ANY(@grant_ids::text[]) ORDER BY b.id;

-- name: ListGrantsForJoinRequest :many
-- Lists the live grants that could admit an account to a target: the account's own, and the
-- grant whose invitation it used.
SELECT sqlc.embed(g), p.account_id FROM placements p
JOIN bindings b ON b.business_id = p.business_id AND b.placement_id = p.id AND b.released_at IS NULL
JOIN grants g ON g.business_id = b.business_id AND g.id = b.grant_id AND g.status <> 'Revoked'
WHERE p.business_id = @business_id AND p.type = @type AND p.target = @target
    AND (p.account_id = @account_id OR (p.account_id = '' AND p.url = @url AND p.url <> ''))
ORDER BY g.id;

-- name: ListBusyTargets :many
SELECT p.target, count(*) AS grants FROM placements p
JOIN bindings b ON b.business_id = p.business_id AND b.placement_id = p.id AND b.released_at IS NULL
WHERE p.business_id = $1 AND p.type = $2 GROUP BY p.target;

-- name: ListBindingsToVerify :many
SELECT sqlc.embed(b), sqlc.embed(p) FROM placements p
JOIN bindings b ON b.business_id = p.business_id AND b.placement_id = p.id AND b.released_at IS NULL
    AND b.applied = b.asked
WHERE p.business_id = @business_id AND p.type = @type AND p.target = @target AND p.account_id <> '' AND b.id > @after
ORDER BY b.id LIMIT 5000;

-- name: ListPlacementsToClear :many
SELECT DISTINCT p.id FROM placements p
JOIN bindings b ON b.business_id = p.business_id AND b.placement_id = p.id
    AND (b.released_at IS NOT NULL OR b.applied <> b.asked)
WHERE p.business_id = $1 AND p.type = $2;

-- name: ListStuckRemovals :many
-- Lists the removals that keep failing on their platform, oldest first.
SELECT b.grant_id, p.type, b.account_name, b.released_at, b.trouble, b.remedy
FROM bindings b JOIN placements p ON p.business_id = b.business_id AND p.id = b.placement_id
WHERE b.business_id = $1 AND b.trouble <> '' ORDER BY b.id LIMIT $2;

-- name: CountStuckRemovals :one
SELECT count(*) FROM bindings WHERE business_id = $1 AND trouble <> '';
