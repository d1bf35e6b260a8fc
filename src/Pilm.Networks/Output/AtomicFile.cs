namespace Pilm.Networks.Output;

/// <summary>Makes a file appear whole or not at all.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        string partial = path + ".partial";
        try
        {
            using (var stream = new FileStream(partial, FileMode.Create, FileAccess.Write))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    public static void WriteCsv(string path, Action<CsvWriter> write) => Write(path, stream =>
        {
            using var csv = new CsvWriter(stream);
            write(csv);
        });
}
