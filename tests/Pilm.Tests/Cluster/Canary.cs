using System.Runtime.Serialization;
using System.Text;

namespace Pilm.Tests.Cluster;

/// <summary>A type that only foreign bytes name, and that notes if it is ever constructed.</summary>
internal sealed class Canary : Exception
{
    public Canary() => WasMade = true;

    // Akka builds an exception through this one.
    private Canary(SerializationInfo info, StreamingContext context) => WasMade = true;

    public static bool WasMade { get; private set; }

    public static string Name => typeof(Canary).AssemblyQualifiedName!;

    /// <summary>For Akka's JSON serializer.</summary>
    public static byte[] Json => Encoding.UTF8.GetBytes($$"""{"$type":"{{Name}}"}""");
}
