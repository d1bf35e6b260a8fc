namespace Pilm.Cluster.Storage;

/// <summary>What must hold before a process uses the store. A node passes here at every tick and request.</summary>
internal sealed class StoreGate(Database database)
{
    private readonly BulkPlace _bulk = new(database);
    private volatile bool _hasSchema;

    /// <exception cref="InputException">A later release has written the store.</exception>
    public void Pass()
    {
        if (!_hasSchema)
            Schema.Ensure(database);
        _hasSchema = true;
        try
        {
            _bulk.Agree();
        }
        catch (StoreUnavailableException error) when (error.IsDamage)
        {
            // The database may have been made anew, or restored from an earlier release's backup.
            _hasSchema = false;
            Schema.Ensure(database);
            _bulk.Agree();
        }
    }

    public void ForgetSchema() => _hasSchema = false;
}
