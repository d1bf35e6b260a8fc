using System.IO.Hashing;
using System.Text;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Cluster.Storage;

/// <summary>Hashes and counts what is written to it, and passes it on.</summary>
internal sealed class Fingerprinter : OneWayStream
{
    // Short to type, and 48 bits do not collide among the runs of one store.
    private const int DigitsInName = 12;

    private readonly XxHash128 _hash = new();
    private readonly Stream _next;

    public Fingerprinter(RunSettings settings, Stream next)
    {
        _next = next;
        _hash.Append(Encoding.UTF8.GetBytes(SettingsFormat.Write(settings)));
    }

    public string Fingerprint => Convert.ToHexStringLower(_hash.GetCurrentHash());

    /// <summary>For the name of a run.</summary>
    public string ShortFingerprint => Fingerprint[..DigitsInName];

    public override bool CanWrite => true;

    public static Fingerprinter Of(Job job, RunSettings settings) => Of(job.Write, settings);

    public static Fingerprinter Of(Action<Stream> write, RunSettings settings)
    {
        var fingerprinter = new Fingerprinter(settings, Stream.Null);
        write(fingerprinter);
        return fingerprinter;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _hash.Append(buffer);
        _next.Write(buffer);
        Position += buffer.Length;
    }
}
