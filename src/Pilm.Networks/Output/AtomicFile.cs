namespace Pilm.Networks.Output;

/// <summary>Makes a file appear whole or not at all.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write) => Create(path, partial =>
        {
            using var stream = new FileStream(partial, FileMode.Create, FileAccess.Write);
            write(stream);
            stream.Flush(flushToDisk: true);
        });

    public static void WriteCsv(string path, Action<CsvWriter> write) => Write(path, stream =>
        {
            using var csv = new CsvWriter(stream);
            write(csv);
        });

    /// <param name="path">Where the file appears.</param>
    /// <param name="create">Makes it under the name that it is given, and flushes it to the disk.</param>
    public static void Create(string path, Action<string> create)
    {
        // Under a name that no file of the user's has.
        string partial = Path.Join(Path.GetDirectoryName(path), $".pilm-{Path.GetFileName(path)}.partial");
        try
        {
            // One that a killed run has left.
            File.Delete(partial);
            create(partial);
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }
}
