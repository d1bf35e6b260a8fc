using System.Text;
using System.Text.Json;
using Pilm.Cli.Folders;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Networks.Input;

namespace Pilm.Cli.Runs;

/// <summary>One file of an upload.</summary>
/// <param name="Name">What the node's readers call it.</param>
/// <param name="Path">Where it lies on the client, which is never sent.</param>
/// <param name="Length">How much of it is sent.</param>
internal sealed record UploadedFile(string Name, string Path, long Length);

/// <summary>
/// Files as a client sends them and a cluster stores them: the version, the options for reading as JSON, the number of
/// files, and the name, length and bytes of each.
/// </summary>
internal static class UploadFormat
{
    private const int NewestVersion = 1;
    private const int BufferBytes = 1 << 18;

    // Far beyond any real input. Each takes a file on the node.
    private const int MaxFiles = 100_000;

    /// <param name="stream">Takes it.</param>
    /// <param name="source">It has the files' names in place of their paths.</param>
    /// <param name="files">Those that the source needs.</param>
    public static void Write(Stream stream, InputSource source, UploadedFile[] files)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(NewestVersion);
        writer.Write(PlainJson.Of(source).ToJsonString());
        writer.Write(files.Length);
        foreach (UploadedFile file in files)
        {
            writer.Write(file.Name);
            writer.Write(file.Length);
            using Stream bytes = TextFile.Open(file.Path, long.MaxValue);
            if (!TryCopy(bytes, stream, file.Length))
                throw new InputException(RunService.ChangedInput);
        }
    }

    /// <summary>The copies are numbered, so no name chooses a path. See <see cref="InputDisk.ConfinedTo"/>.</summary>
    public static (InputSource Source, Dictionary<string, string> Copies) Unpack(Stream stream, Draft folder)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        if (Read(reader.ReadInt32) is not (>= 1 and <= NewestVersion))
            throw new InvalidDataException("The uploaded files are damaged, or from a later release.");
        InputSource? source = Read(() =>
            JsonSerializer.Deserialize(reader.ReadString(), StoredJson.Default.InputSource)
        );
        int count = Read(reader.ReadInt32);
        if (source?.Path is null || count is < 0 or > MaxFiles)
            throw Damage();

        Dictionary<string, string> copies = [];
        for (int file = 0; file < count; file++)
        {
            string path = folder[$"{file}"];
            copies[Read(reader.ReadString)] = path;
            using Stream copy = File.Create(path);
            if (!TryCopy(stream, copy, Read(reader.ReadInt64)))
                throw Damage();
        }
        return (source, copies);
    }

    private static InvalidDataException Damage() => new("The uploaded files are damaged.");

    private static T Read<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or FormatException or JsonException)
        {
            throw Damage();
        }
    }

    private static bool TryCopy(Stream from, Stream to, long length)
    {
        var buffer = new byte[Math.Clamp(length, 0, BufferBytes)];
        while (length > 0 && from.Read(buffer, 0, (int)Math.Min(length, buffer.Length)) is > 0 and int count)
        {
            to.Write(buffer, 0, count);
            length -= count;
        }
        return length == 0;
    }
}
