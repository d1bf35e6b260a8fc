using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Jobs;
using Pilm.Model.Derivatives;

namespace Pilm.Cluster;

/// <summary>
/// A node hosted in your own program. Every node of a cluster must register the same residual types.
/// </summary>
public sealed class PilmNodeOptions
{
    private static readonly SecurityOptionNames SecurityNames = new(
        nameof(CertificateFile),
        nameof(AuthorityFile),
        nameof(Insecure),
        nameof(Strict),
        nameof(Bind)
    );

    private readonly Catalog _catalog = new();

    /// <summary>Where the other nodes reach this one, as HOST:PORT.</summary>
    public required string Listen { get; init; }

    /// <summary>
    /// <c>postgresql://user:password@host:port/database</c>, or <c>sqlite:FILE</c> for nodes on one machine. Nodes
    /// find each other through it.
    /// </summary>
    public required string Store { get; init; }

    /// <summary>
    /// <c>https://host:port/bucket/folder</c> of an S3-compatible store, which then takes the runs' bulk off the
    /// database. The keys come from <c>key:secret@</c> before the host, from AWS_ACCESS_KEY_ID and
    /// AWS_SECRET_ACCESS_KEY, or from the shared credentials file. All nodes need the same bucket.
    /// </summary>
    public string? ObjectStore { get; init; }

    /// <summary>Compute threads; by default one for each core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>This node's certificate and key, from <c>pilm certs</c>. Required beyond loopback.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>The cluster's ca.pem.</summary>
    public string? AuthorityFile { get; init; }

    /// <summary>
    /// Allows an address beyond loopback without TLS, and a database or an object store on another machine without
    /// verified TLS. Whoever reaches that address can then run code on this node.
    /// </summary>
    public bool Insecure { get; init; }

    /// <summary>Refuses <see cref="Insecure"/>.</summary>
    public bool Strict { get; init; }

    /// <summary>The HOST:PORT to bind, where that is not <see cref="Listen"/>, as behind NAT.</summary>
    public string? Bind { get; init; }

    /// <summary>The memory that runs may take here. By default all of the machine's, or its container's.</summary>
    public int? MemoryMegabytes { get; init; }

    /// <summary>Takes the node's log, a line at a time.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>
    /// Lets this node evaluate a residual or constraint type. Its name and its fields travel; its code does not.
    /// </summary>
    public PilmNodeOptions AddResidual<T>()
        where T : unmanaged, IResidual => Register<T>((sizes, rows) => new AutomaticKind<T>(sizes, rows));

    /// <inheritdoc cref="AddResidual"/>
    public PilmNodeOptions AddAnalyticResidual<T>()
        where T : unmanaged, IAnalyticResidual => Register<T>((sizes, rows) => new AnalyticKind<T>(sizes, rows));

    /// <inheritdoc cref="AddResidual"/>
    public PilmNodeOptions AddNumericResidual<T>()
        where T : unmanaged, INumericResidual => Register<T>((sizes, rows) => new NumericKind<T>(sizes, rows));

    internal NodeSettings ToSettings()
    {
        try
        {
            Endpoint listen = Parse(Listen, nameof(Listen));
            var database = Database.FromUrl(Store, ObjectStore is null ? null : BucketAddress.Parse(ObjectStore));
            if (Threads < 1)
                throw new InputException($"{nameof(Threads)} is {Threads}; it must be at least 1.");
            if (MemoryMegabytes < 1)
                throw new InputException($"{nameof(MemoryMegabytes)} is {MemoryMegabytes}; it must be at least 1.");
            var settings = new NodeSettings(listen, [], database, _catalog, Log ?? (_ => { }))
            {
                Threads = Threads,
                Identity = NodeIdentity.Load(CertificateFile, AuthorityFile, SecurityNames),
                OptionNames = SecurityNames,
                Insecure = Insecure,
                Strict = Strict,
                CanRestart = false,
                Bind = Bind is null ? null : Parse(Bind, nameof(Bind)),
                MemoryMegabytes = MemoryMegabytes,
            };
            return settings.Checked();
        }
        catch (InputException refusal)
        {
            throw new ArgumentException(refusal.Message, refusal);
        }
    }

    private static Endpoint Parse(string address, string option) =>
        Endpoint.Parse(address) ?? throw new InputException($"{option} is '{address}'; it must be HOST:PORT.");

    private PilmNodeOptions Register<T>(Func<int[], int, UserKind<T>> create)
        where T : struct, IResidualShape
    {
        UserKind<T>.Register(_catalog.Kinds, create);
        return this;
    }
}
