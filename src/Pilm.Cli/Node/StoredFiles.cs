using System.Text.Json;
using Pilm.Cli.Folders;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Node;

/// <summary>
/// The result files of a run that has ended, in the store. Each writing is an edition, whose list is stored last. They
/// can be written again at any time, so whatever cannot be read is passed over.
/// </summary>
internal sealed class StoredFiles(Blobs blobs, RunRecord run)
{
    private const string Kind = "file";
    private const int ListItem = 0;

    // Two nodes that begin an edition at once draw different numbers.
    private const int DrawnBits = 20;

    /// <summary>Null if no whole edition shows the run as it now stands, with these outputs.</summary>
    public FileList? Find(OutputChoice outputs) =>
        blobs.Generations(run.Id, Kind).Select(WholeList).FirstOrDefault(list => list?.Subject == SubjectOf(outputs));

    /// <summary>Null if it has gone. One that turns out damaged must be discarded.</summary>
    public Stream? Open(long edition, string name) => blobs.Open(KeyOf(edition, name));

    public void Discard(long edition, string name) => blobs.Discard(KeyOf(edition, name));

    /// <summary>Stores the results in a folder as a new edition, in place of all earlier ones.</summary>
    public FileList Add(Draft folder, OutputChoice outputs, Conclusion conclusion)
    {
        long count = (blobs.Generations(run.Id, Kind).FirstOrDefault() >> DrawnBits) + 1;
        long edition = (count << DrawnBits) + Random.Shared.Next(1 << DrawnBits);
        string[] names = Array.FindAll(RunFiles.OfCluster, name => File.Exists(folder[name]));
        ResultFile[] files = Array.ConvertAll(names, name => new ResultFile(name, new FileInfo(folder[name]).Length));
        var list = new FileList(edition, SubjectOf(outputs), files, conclusion);
        try
        {
            foreach (string name in names)
            {
                using Stream file = File.OpenRead(folder[name]);
                blobs.Write(KeyOf(edition, name), file.CopyTo);
            }
            byte[] json = JsonSerializer.SerializeToUtf8Bytes(list, ApiJson.Default.FileList);
            blobs.Write(KeyOf(edition), stream => stream.Write(json));
        }
        catch (StoreUnavailableException error) when (error.IsLasting)
        {
            // Each try is an edition of its own, and would take up whatever room is freed.
            Array.ForEach(names, name => Discard(edition, name));
            throw;
        }
        blobs.DeleteBefore(run.Id, Kind, edition);
        return list;
    }

    private BlobKey KeyOf(long edition) => new(run.Id, Kind, edition, ListItem);

    private BlobKey KeyOf(long edition, string name) =>
        new(run.Id, Kind, edition, ListItem + 1 + Array.IndexOf(RunFiles.OfCluster, name));

    // A run that goes on gets another epoch, and one that is stopped without a master another state.
    private string SubjectOf(OutputChoice outputs) =>
        $"{run.Epoch} {run.State} {(outputs with { Files = [.. outputs.Files.Distinct().Order()] }).Write()}";

    private FileList? WholeList(long edition)
    {
        try
        {
            using Stream? stored = blobs.Open(KeyOf(edition));
            FileList? list = stored is null ? null : JsonSerializer.Deserialize(stored, ApiJson.Default.FileList);
            bool IsWhole(ResultFile file) => blobs.LengthOf(KeyOf(edition, file.Name)) == file.Bytes;
            return list?.Files?.All(IsWhole) == true ? list : null;
        }
        catch (Exception error) when (error is InvalidDataException or JsonException)
        {
            return null;
        }
    }
}
