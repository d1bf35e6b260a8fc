using System.Globalization;

namespace Pilm.Cluster.Storage;

/// <summary>The format and the length of a stored job, from which the memory of its run is estimated.</summary>
internal sealed record JobSize(string Format, long Bytes)
{
    private const string Files = "files";

    /// <summary>What a run has as its format until its files have been read into such a job.</summary>
    public string AsFiles => FormattableString.Invariant($"{Files}.{Format}.{Bytes}");

    /// <summary>The job that the submitter expects of its files. Null for any other format.</summary>
    public static JobSize? ExpectedOf(string format) =>
        format.Split('.') is [Files, string job, string length]
        && long.TryParse(length, NumberStyles.None, CultureInfo.InvariantCulture, out long bytes)
            ? new JobSize(job, bytes)
            : null;
}
