using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization;
using Pilm.Cluster.Wire;
using Pilm.Networks.Output;

namespace Pilm.Cli.Folders;

/// <summary>What one command has written into a folder. It goes by content, so it holds for a copy too.</summary>
/// <param name="Version">Of this format.</param>
/// <param name="Files">The checksum of each file, by its name.</param>
/// <param name="Subject">What the files show, if that can no longer change.</param>
internal sealed partial record Ledger(int Version, Dictionary<string, string> Files, string? Subject = null)
{
    public const int NewestVersion = 1;

    private const int BufferBytes = 1 << 18;

    /// <summary>Null if there is none, or it is damaged.</summary>
    public static Ledger? Read(string path)
    {
        try
        {
            Ledger? ledger = File.Exists(path)
                ? JsonSerializer.Deserialize(File.ReadAllBytes(path), Json.Default.Ledger)
                : null;
            if (ledger?.Version > NewestVersion)
                throw new InputException($"{path} is from a later release. Use that release, or another folder.");
            return ledger?.Files is null ? null : ledger;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public static string ChecksumOf(string path)
    {
        using Stream file = PlainFile.Open(path);
        var hash = new XxHash3();
        var buffer = new byte[BufferBytes];
        while (file.Read(buffer) is int count and > 0)
            hash.Append(buffer.AsSpan(0, count));
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    public void Write(string path) => AtomicFile.Write(path, stream => PlainJson.Write(this, stream));

    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
    [JsonSerializable(typeof(Ledger))]
    private sealed partial class Json : JsonSerializerContext;
}
