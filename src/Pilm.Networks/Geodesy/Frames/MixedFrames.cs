namespace Pilm.Networks;

/// <summary>What happens to input in another reference frame or epoch than the first station's.</summary>
public enum MixedFrames
{
    /// <summary>It is transformed to them, or refused where no transformation is published.</summary>
    Transform = 0,

    /// <summary>Its numbers are used unchanged, with a warning.</summary>
    AsWritten = 1,
}
