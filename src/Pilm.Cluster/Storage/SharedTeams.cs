using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cluster.Storage;

/// <summary>What lets a team outlive its master: its manifest, and the slices that its workers store.</summary>
/// <param name="store">The cluster's.</param>
/// <param name="release">This build's name. No other build can read its blocks.</param>
internal sealed class SharedTeams(RunStore store, string release)
{
    // It lies among the blocks, so that it is deleted with them.
    private const int ManifestItem = -1;
    private const int ManifestVersion = 1;

    public void SaveManifest(string run, long team, Manifest manifest) => store.Blobs.Write(KeyOf(run, team), stream =>
        {
            var writer = new BinaryWriter(stream);
            writer.Write(ManifestVersion);
            writer.Write(release);
            store.Catalog.Workers.Write(manifest, stream);
        });

    /// <summary>The newest that is whole and of this build, or null.</summary>
    public (long Team, Manifest Manifest)? FindManifest(string run)
    {
        foreach (long team in store.Blobs.Generations(run, BlobKey.Block))
        {
            if (TryRead(run, team) is { } manifest)
                return (team, manifest);
        }
        return null;
    }

    public bool HasManifest(string run, long team) => store.Blobs.LengthOf(KeyOf(run, team)) > 0;

    /// <summary>False if the store is away or full. The master then stores the values, or finds out why not.</summary>
    public bool TrySaveSlice(string run, long generation, int worker, Slice slice)
    {
        try
        {
            new Slices(store.Blobs, run).Save(generation, worker, slice);
            return true;
        }
        catch (StoreUnavailableException)
        {
            return false;
        }
    }

    private static BlobKey KeyOf(string run, long team) => new(run, BlobKey.Block, team, ManifestItem);

    private Manifest? TryRead(string run, long team)
    {
        try
        {
            using Stream? stream = store.Blobs.Open(KeyOf(run, team));
            return stream is null
                ? null
                : BinaryArrays.Decode(stream, "manifest", ManifestVersion, reader =>
                    reader.ReadString() == release ? store.Catalog.Workers.Decode(stream) as Manifest : null
                );
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
