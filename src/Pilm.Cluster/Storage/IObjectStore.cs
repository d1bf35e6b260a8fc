namespace Pilm.Cluster.Storage;

/// <summary>
/// Takes the bytes of <see cref="Blobs"/> off the database. Only a process that has one loads its driver. Every call
/// has a bound, and fails with a <see cref="StoreUnavailableException"/>.
/// </summary>
internal interface IObjectStore
{
    /// <summary>Its address, without any credentials.</summary>
    string Place { get; }

    /// <summary>Why others could read or change what goes there. Null if they cannot.</summary>
    string? Exposure { get; }

    void Put(string name, byte[] bytes);

    /// <summary>False if there is no object of that name and length.</summary>
    bool TryRead(string name, Memory<byte> bytes);

    /// <summary>One that is gone already is no error.</summary>
    void Delete(string name);
}
