using Pilm.Model;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Jobs;

/// <summary>The part of a stored network that names its reference frame.</summary>
internal static class FrameFormat
{
    public static void Write(BinaryWriter writer, NetworkFrame? frame)
    {
        writer.Write(frame is not null);
        if (frame is null)
            return;
        writer.Write(frame.Name);
        writer.Write(frame.Epoch);
        writer.WriteList(frame.TransformedFrom, writer.Write);
    }

    public static NetworkFrame? Read(BinaryReader reader) =>
        reader.ReadBoolean()
            ? new NetworkFrame(reader.ReadString(), reader.ReadDouble(), reader.ReadList(reader.ReadString))
            : null;
}
