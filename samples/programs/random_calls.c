/* Seeded random sequences of framebuffer calls, valid and invalid, for comparing the replayer with a driver.
 *
 * Usage: random_calls compat|core|es FIRST_SEED COUNT
 * Each sequence is one frame, and starts from no objects. The program checks nothing itself: record it, and
 * `fbscope replay --verify` compares every status, error and query.
 *
 * A call is made wrong in one way at most, since the specification lets a driver report any of several errors.
 */
#include "cases/case.h"

#define LENGTH(list) (sizeof list / sizeof list[0])
#define PICK(...) pick((const GLenum[]){ __VA_ARGS__ }, sizeof((GLenum[]){ __VA_ARGS__ }) / sizeof(GLenum))

enum { OBJECTS = 4, STEPS = 40, NO_SUCH_NAME = 0x7000, NO_SUCH_ENUM = 0x1234 };

static unsigned long long state;
static int is_es, is_compat, has_named, has_named_ext, has_blit, has_layers, has_parameters, is_modern;
/* The argument of the current call that is to be wrong, counted down as arguments are chosen. */
static int fault;
static GLuint framebuffers[OBJECTS], renderbuffers[OBJECTS], textures[OBJECTS];
static GLenum targets[OBJECTS];
/* Mesa 22.3 keeps a texture's old levels and base level under immutable storage, so only untouched ones get that. */
static int touched[OBJECTS];
/* Most images of a sequence agree on these, so that many framebuffers are complete. */
static int usual_size, usual_samples;

static unsigned below(unsigned limit)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state >> 33) % limit;
}

static int chance(unsigned percent) { return below(100) < percent; }
static GLenum pick(const GLenum *list, size_t length) { return list[below(length)]; }
static int wrong(void) { return --fault == 0; }

/* ---- arguments ---- */

typedef struct { GLenum internal, format, type; } Format;

static const Format colours[] = {
    { GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE }, { GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE }, { GL_RG8, GL_RG, GL_UNSIGNED_BYTE },
    { GL_R8, GL_RED, GL_UNSIGNED_BYTE }, { GL_RGBA, GL_RGBA, GL_UNSIGNED_BYTE }, { GL_RGB, GL_RGB, GL_UNSIGNED_BYTE },
    { GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5 }, { GL_RGBA4, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4 },
    { GL_RGB5_A1, GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1 }, { GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV },
    { GL_SRGB8_ALPHA8, GL_RGBA, GL_UNSIGNED_BYTE }, { GL_SRGB8, GL_RGB, GL_UNSIGNED_BYTE },
    { GL_R16, GL_RED, GL_UNSIGNED_SHORT }, { GL_RGB16, GL_RGB, GL_UNSIGNED_SHORT }, { GL_RGBA16, GL_RGBA, GL_UNSIGNED_SHORT },
    { GL_R8_SNORM, GL_RED, GL_BYTE }, { GL_RGB8_SNORM, GL_RGB, GL_BYTE }, { GL_RGBA16_SNORM, GL_RGBA, GL_SHORT },
    { GL_R16F, GL_RED, GL_FLOAT }, { GL_RGB16F, GL_RGB, GL_FLOAT }, { GL_RGBA16F, GL_RGBA, GL_FLOAT },
    { GL_RG32F, GL_RG, GL_FLOAT }, { GL_RGB32F, GL_RGB, GL_FLOAT }, { GL_RGBA32F, GL_RGBA, GL_FLOAT },
    { GL_R11F_G11F_B10F, GL_RGB, GL_FLOAT }, { GL_RGB9_E5, GL_RGB, GL_FLOAT },
    { GL_R8I, GL_RED_INTEGER, GL_BYTE }, { GL_RG16UI, GL_RG_INTEGER, GL_UNSIGNED_SHORT },
    { GL_RGB8UI, GL_RGB_INTEGER, GL_UNSIGNED_BYTE }, { GL_RGBA32I, GL_RGBA_INTEGER, GL_INT },
    { GL_RGB10_A2UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV }, { GL_R3_G3_B2, GL_RGB, GL_UNSIGNED_BYTE },
    { GL_ALPHA, GL_ALPHA, GL_UNSIGNED_BYTE }, { GL_LUMINANCE, GL_LUMINANCE, GL_UNSIGNED_BYTE },
    { GL_LUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE }, { GL_INTENSITY8, GL_LUMINANCE, GL_UNSIGNED_BYTE },
};

static const Format depths[] = {
    { GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8 },
    { GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT }, { GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT },
    { GL_DEPTH_COMPONENT32, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT }, { GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, GL_FLOAT },
    { GL_DEPTH_COMPONENT, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT }, { GL_DEPTH_STENCIL, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8 },
    { GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV },
    { GL_STENCIL_INDEX8, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE }, { GL_STENCIL_INDEX1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE },
    { GL_STENCIL_INDEX4, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE }, { GL_STENCIL_INDEX16, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE },
};

/* Even objects usually hold colour, and odd ones depth or stencil. */
static int holds_colour(int object) { return (object % 2 == 0) != chance(5); }

static Format format_for(int object)
{
    if (holds_colour(object))
        return colours[chance(40) ? 0 : below(LENGTH(colours))];
    return depths[chance(40) ? 0 : below(LENGTH(depths))];
}

static GLenum point_for(int object)
{
    if (wrong())
        return PICK(GL_BACK, GL_COLOR_ATTACHMENT15, NO_SUCH_ENUM);
    if (holds_colour(object))
        return GL_COLOR_ATTACHMENT0 + (chance(70) ? 0 : below(3));
    return PICK(GL_DEPTH_ATTACHMENT, GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT);
}

static int size(void) { return wrong() ? (int)PICK(-1, 1 << 20) : chance(90) ? usual_size : (int)PICK(0, 1, 4, 8); }
static int samples(void) { return wrong() ? 64 : chance(90) ? usual_samples : (int)PICK(0, 2, 4); }
static int level(void) { return wrong() ? (int)PICK(-1, 40) : chance(80) ? 0 : (int)below(3); }
static int layer(void) { return wrong() ? (int)PICK(-1, 1 << 20) : chance(80) ? (int)below(2) : (int)below(8); }
static GLuint name_of(const GLuint *names, int object) { return wrong() ? NO_SUCH_NAME : chance(4) ? 0 : names[object]; }
static GLuint any_framebuffer(void) { return framebuffers[below(2)]; }

static GLenum binding(void)
{
    return wrong() ? NO_SUCH_ENUM : !has_blit || chance(60) ? GL_FRAMEBUFFER : PICK(GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER);
}

static GLenum colour_buffer(void)
{
    if (wrong())
        return PICK(GL_DEPTH_ATTACHMENT, GL_COLOR_ATTACHMENT15, NO_SUCH_ENUM);
    return chance(15) ? PICK(GL_BACK, GL_FRONT, GL_FRONT_LEFT, GL_FRONT_AND_BACK) : chance(20) ? GL_NONE : GL_COLOR_ATTACHMENT0 + below(3);
}

static GLenum texture_target(void)
{
    if (chance(50))
        return GL_TEXTURE_2D;
    if (!is_modern)
        return is_es ? GL_TEXTURE_CUBE_MAP : PICK(GL_TEXTURE_1D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_RECTANGLE);
    if (!is_es && chance(30))
        return PICK(GL_TEXTURE_1D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_RECTANGLE);
    if (has_layers && chance(40))
        return PICK(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY);
    return PICK(GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP);
}

/* ---- calls ---- */

/* Calls `change` with each framebuffer that can have attachments bound in turn. */
static void for_each_framebuffer(void (*change)(GLuint), GLuint texture)
{
    GLint draw, read = 0;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &draw);
    if (has_blit)
        glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &read);
    for (int i = 0; i < 3; i++) {
        GLuint framebuffer = i < 2 ? framebuffers[i] : NO_SUCH_NAME + 1;
        if (glIsFramebuffer(framebuffer)) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
            change(texture);
        }
    }
    glBindFramebuffer(GL_FRAMEBUFFER, draw);
    if (has_blit)
        glBindFramebuffer(GL_READ_FRAMEBUFFER, read);
}

/* Mesa 22.3 confuses two parts of one texture at the depth and stencil points. */
static void detach_depth_and_stencil(GLuint texture)
{
    for (int i = 0; i < 2; i++) {
        GLenum point = i ? GL_DEPTH_ATTACHMENT : GL_STENCIL_ATTACHMENT;
        GLint type = GL_NONE, name = 0;
        glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &type);
        if (type == GL_TEXTURE)
            glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, &name);
        if ((GLuint)name == texture)
            glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, 0);
    }
}

/* Mesa 22.3 keeps a framebuffer's status when its buffers, or other levels of an attached texture, change.
 * Any attaching resets it. */
static void reset_status(GLuint texture)
{
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT7, GL_RENDERBUFFER, 0);
}

static void allocate_renderbuffer(int object)
{
    GLenum format = wrong() ? PICK(GL_COMPRESSED_RGBA, NO_SUCH_ENUM) : format_for(object).internal;
    int width = size(), height = size(), count = has_blit ? samples() : 0;
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffers[object]);
    if (has_named && chance(20))
        glNamedRenderbufferStorageMultisample(renderbuffers[object], count, format, width, height);
    else if (has_named_ext && chance(20))
        glNamedRenderbufferStorageEXT(renderbuffers[object], format, width, height);
    else if (count)
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, count, format, width, height);
    else
        glRenderbufferStorage(wrong() ? NO_SUCH_ENUM : GL_RENDERBUFFER, format, width, height);
}

static void allocate_level(GLenum target, int number, Format format, int width, int height)
{
    if (target == GL_TEXTURE_1D)
        glTexImage1D(target, number, format.internal, width, 0, format.format, format.type, NULL);
    else if (target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP_ARRAY)
        glTexImage3D(target, number, format.internal, width, height, 6, 0, format.format, format.type, NULL);
    else if (target != GL_TEXTURE_CUBE_MAP)
        glTexImage2D(target, number, format.internal, width, height, 0, format.format, format.type, NULL);
    else
        for (int face = 0, faces = chance(85) ? 6 : 3; face < faces; face++)
            glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, number, format.internal, width, height, 0, format.format, format.type, NULL);
}

static void allocate_texture(int object)
{
    GLenum target = targets[object];
    Format format = format_for(object);
    int side = size(), count = usual_samples ? usual_samples : 4, fixed = chance(85);
    int may_fix = is_modern && !touched[object]++;
    int is_deep = target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP_ARRAY;
    glBindTexture(target, textures[object]);
    if (target == GL_TEXTURE_2D_MULTISAMPLE && (is_es || chance(30)))
        glTexStorage2DMultisample(target, count, format.internal, side, side, fixed);
    else if (target == GL_TEXTURE_2D_MULTISAMPLE)
        glTexImage2DMultisample(target, count, format.internal, side, side, fixed);
    else if (target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY)
        /* Every layer that is attached exists, since Mesa 22.3 crashes on one that does not. */
        glTexStorage3DMultisample(target, count, format.internal, side, side, 8, fixed);
    else if (may_fix && is_deep && chance(30))
        glTexStorage3D(target, 1 + below(3), format.internal, side, side, 6);
    else if (may_fix && !is_deep && target != GL_TEXTURE_1D && chance(30))
        glTexStorage2D(target, 1 + below(3), format.internal, side, side);
    else
        for (int number = 0, levels = chance(70) ? 1 : 1 + below(5); number < levels; number++, side = side > 1 ? side / 2 : side)
            allocate_level(target, number, format, side, side);
    for_each_framebuffer(reset_status, 0);
}

static void attach_renderbuffer(int object)
{
    GLenum target = binding(), point = point_for(object);
    GLuint name = name_of(renderbuffers, object);
    if (has_named && chance(20))
        glNamedFramebufferRenderbuffer(any_framebuffer(), point, GL_RENDERBUFFER, name);
    else if (has_named_ext && chance(20))
        glNamedFramebufferRenderbufferEXT(any_framebuffer(), point, GL_RENDERBUFFER, name);
    else if (is_compat && chance(30))
        glFramebufferRenderbufferEXT(target, point, GL_RENDERBUFFER, name);
    else
        glFramebufferRenderbuffer(target, point, wrong() ? GL_TEXTURE_2D : GL_RENDERBUFFER, name);
}

static void attach_texture(int object)
{
    GLenum target = binding(), point = point_for(object), own = wrong() ? texture_target() : targets[object];
    GLuint name = name_of(textures, object);
    int number = level(), is_flat = own == GL_TEXTURE_2D || own == GL_TEXTURE_RECTANGLE || own == GL_TEXTURE_2D_MULTISAMPLE;
    if (point == GL_DEPTH_ATTACHMENT || point == GL_STENCIL_ATTACHMENT)
        for_each_framebuffer(detach_depth_and_stencil, name);
    if (own == GL_TEXTURE_CUBE_MAP && chance(70))
        own = GL_TEXTURE_CUBE_MAP_POSITIVE_X + below(6), is_flat = 1;
    if (has_layers && chance(25))
        has_named && chance(30) ? glNamedFramebufferTexture(any_framebuffer(), point, name, number) : glFramebufferTexture(target, point, name, number);
    else if (own == GL_TEXTURE_1D)
        glFramebufferTexture1D(target, point, own, name, number);
    else if (is_flat && has_named_ext && chance(20))
        glNamedFramebufferTexture2DEXT(any_framebuffer(), point, own, name, number);
    else if (is_flat || (!is_modern && own != GL_TEXTURE_3D))
        glFramebufferTexture2D(target, point, own, name, number);
    else if (own == GL_TEXTURE_3D && !is_es && (!is_modern || chance(50)))
        glFramebufferTexture3D(target, point, own, name, number, layer());
    else if (has_named && chance(20))
        glNamedFramebufferTextureLayer(any_framebuffer(), point, name, number, layer());
    else
        glFramebufferTextureLayer(target, point, name, number, layer());
}

static void change_texture(int object)
{
    touched[object] = 1;
    glBindTexture(targets[object], textures[object]);
    if (chance(50) || (is_es && !is_modern))
        glGenerateMipmap(targets[object]);
    else
        glTexParameteri(targets[object], PICK(GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL), below(3));
    for_each_framebuffer(reset_status, 0);
}

static void bind(int object)
{
    GLuint name = wrong() ? NO_SUCH_NAME + 1 : chance(10) ? 0 : framebuffers[object % 2];
    if (is_compat && chance(30))
        glBindFramebufferEXT(binding(), name);
    else
        glBindFramebuffer(binding(), name);
}

static void select_buffers(int object)
{
    GLenum list[3] = { colour_buffer(), colour_buffer(), colour_buffer() };
    for (int i = 0; i < 3; i++)
        if (chance(70))
            list[i] = GL_COLOR_ATTACHMENT0 + i;
    if (is_es && !is_modern)
        return;
    switch (below(has_named ? 5 : 3)) {
    case 0: is_es ? glDrawBuffers(1, list) : glDrawBuffer(list[below(3)]); break;
    case 1: glDrawBuffers(wrong() ? -1 : (int)below(4), list); break;
    case 2: glReadBuffer(list[below(3)]); break;
    case 3: glNamedFramebufferDrawBuffers(framebuffers[object % 2], below(4), list); break;
    default: glNamedFramebufferReadBuffer(framebuffers[object % 2], list[below(3)]);
    }
    for_each_framebuffer(reset_status, 0);
}

static void set_parameter(int object)
{
    GLenum name = wrong() ? NO_SUCH_ENUM : GL_FRAMEBUFFER_DEFAULT_WIDTH + (chance(70) ? below(2) : below(5));
    GLint value = wrong() ? (int)PICK(-1, 1 << 20) : (int)PICK(0, 4, 4), answer;
    if (name == GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS)
        value = below(2);
    if (!has_parameters)
        return;
    if (has_named_ext && chance(30))
        glNamedFramebufferParameteriEXT(framebuffers[object % 2], name, value);
    else
        glFramebufferParameteri(binding(), name, value);
    glGetFramebufferParameteriv(binding(), name, &answer);
}

static void ask(int object)
{
    GLint answer;
    GLenum point = chance(10) ? PICK(GL_BACK, GL_FRONT_LEFT, GL_DEPTH, GL_STENCIL) : point_for(object);
    GLenum name = wrong() ? NO_SUCH_ENUM : chance(50) ? GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE + below(5)
        : chance(10) ? GL_FRAMEBUFFER_ATTACHMENT_LAYERED : GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING + below(8);
    if (has_named && chance(20))
        glGetNamedFramebufferAttachmentParameteriv(any_framebuffer(), point, name, &answer);
    else
        glGetFramebufferAttachmentParameteriv(binding(), point, name, &answer);
    glGetRenderbufferParameteriv(GL_RENDERBUFFER, wrong() ? NO_SUCH_ENUM : chance(50) ? GL_RENDERBUFFER_RED_SIZE + below(6)
        : PICK(GL_RENDERBUFFER_WIDTH, GL_RENDERBUFFER_HEIGHT, GL_RENDERBUFFER_INTERNAL_FORMAT, GL_RENDERBUFFER_SAMPLES), &answer);
    glGetIntegerv(PICK(GL_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING, GL_RENDERBUFFER_BINDING, GL_SAMPLES, GL_SAMPLE_BUFFERS,
                       GL_DRAW_BUFFER0, GL_DRAW_BUFFER1, GL_READ_BUFFER, GL_DEPTH_BITS, GL_STENCIL_BITS), &answer);
    glIsFramebuffer(framebuffers[object]);
    glIsRenderbuffer(renderbuffers[object]);
}

static void ask_status(int object)
{
    if (has_named && chance(20))
        glCheckNamedFramebufferStatus(framebuffers[object], GL_FRAMEBUFFER);
    else
        glCheckFramebufferStatus(binding());
}

static GLbitfield mask(void)
{
    if (wrong())
        return 1;
    return (chance(70) ? GL_COLOR_BUFFER_BIT : 0) | (chance(40) ? GL_DEPTH_BUFFER_BIT : 0) | (chance(30) ? GL_STENCIL_BUFFER_BIT : 0);
}

static void clear(int object)
{
    static const GLfloat floats[4] = { 0.25f, 0.5f, 0.75f, 1 };
    static const GLint integers[4] = { 1, 2, 3, 1 };
    GLenum points[2] = { point_for(object), point_for(object + 1) };
    GLenum buffer = wrong() ? NO_SUCH_ENUM : PICK(GL_COLOR, GL_COLOR, GL_DEPTH, GL_STENCIL);
    GLint index = wrong() ? 99 : buffer == GL_COLOR ? (int)below(2) : 0;
    GLint bound;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &bound);
    /* Mesa 22.3 drops a glClearBuffer of a pbuffer. */
    switch (is_modern && bound ? below(6) : 0) {
    case 1: glClearBufferfv(buffer, index, floats); break;
    case 2: glClearBufferiv(buffer, index, integers); break;
    case 3: glClearBufferfi(GL_DEPTH_STENCIL, index, 0.5f, 3); break;
    case 4: /* Mesa 22.3 crashes when it invalidates an attachment without storage. */
        if (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE)
            glInvalidateFramebuffer(wrong() ? NO_SUCH_ENUM : GL_FRAMEBUFFER, 1 + below(2), points);
        break;
    default: glClear(mask());
    }
}

static void blit(int object)
{
    int far = chance(80) ? usual_size : 2;
    GLenum filter = wrong() ? NO_SUCH_ENUM : chance(80) ? GL_NEAREST : GL_LINEAR;
    if (has_named && chance(30))
        glBlitNamedFramebuffer(framebuffers[object % 2], any_framebuffer(), 0, 0, usual_size, usual_size, 0, 0, far, far, mask(), filter);
    else if (has_blit && chance(80))
        glBlitFramebuffer(0, 0, usual_size, usual_size, 0, 0, far, far, mask(), filter);
    else if (has_blit)
        glBlitFramebuffer(0, 0, usual_size, usual_size, 0, far, far, 0, mask(), filter);
}

static void read_back(int object)
{
    static GLuint pixels[4 * 4 * 4];
    Format format = chance(50) ? colours[0] : format_for(object);
    GLint source = GL_BACK;
    if (is_modern || !is_es)
        glGetIntegerv(GL_READ_BUFFER, &source);
    /* Mesa 22.3 crashes when it copies from GL_NONE into a new image, and on ES whenever the read buffer has no image. */
    GLint type = GL_NONE;
    if (is_es && source != GL_NONE)
        glGetFramebufferAttachmentParameteriv(is_modern ? GL_READ_FRAMEBUFFER : GL_FRAMEBUFFER, is_modern ? source : GL_COLOR_ATTACHMENT0,
                                              GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &type);
    if (is_es && type == GL_NONE)
        return;
    if (source == GL_NONE || chance(60)) {
        glReadPixels(0, 0, wrong() ? -1 : 2, 2, format.format, format.type, pixels);
    } else if (targets[object] == GL_TEXTURE_2D && chance(50)) {
        glBindTexture(GL_TEXTURE_2D, textures[object]);
        glCopyTexSubImage2D(GL_TEXTURE_2D, level(), 0, 0, 0, 0, 2, 2);
    } else {
        glBindTexture(GL_TEXTURE_2D, 0);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        glCopyTexImage2D(GL_TEXTURE_2D, 0, format.internal, 0, 0, usual_size, usual_size, 0);
    }
}

static void replace(int object)
{
    switch (below(3)) {
    case 0: glDeleteTextures(1, &textures[object]), glGenTextures(1, &textures[object]); break;
    case 1: glDeleteRenderbuffers(1, &renderbuffers[object]), glGenRenderbuffers(1, &renderbuffers[object]); break;
    default: glDeleteFramebuffers(1, &framebuffers[object]), glGenFramebuffers(1, &framebuffers[object]);
    }
}

static void sequence(unsigned seed)
{
    static void (*const calls[])(int) = {
        allocate_renderbuffer, allocate_texture, attach_renderbuffer, attach_renderbuffer, attach_texture, attach_texture,
        change_texture, bind, bind, select_buffers, set_parameter, ask, ask, ask_status, ask_status, ask_status, clear, clear,
        blit, blit, read_back, read_back, replace,
    };
    const GLuint stray = NO_SUCH_NAME + 1;
    state = seed * 0x9E3779B97F4A7C15ULL + 1;
    usual_size = PICK(4, 8), usual_samples = has_blit && chance(25) ? 4 : 0, fault = 0;
    glGenFramebuffers(OBJECTS, framebuffers);
    glGenRenderbuffers(OBJECTS, renderbuffers);
    glGenTextures(OBJECTS, textures);
    for (int object = 0; object < OBJECTS; object++) {
        targets[object] = texture_target(), touched[object] = 0;
        if (chance(90))
            allocate_renderbuffer(object);
        if (chance(90))
            allocate_texture(object);
    }
    for (int object = 0; object < OBJECTS; object++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[object / 2]);
        if (chance(75))
            (chance(50) ? attach_renderbuffer : attach_texture)(object);
    }
    for (int step = 0; step < STEPS; step++) {
        fault = chance(15) ? 1 + below(5) : 0;
        calls[below(LENGTH(calls))](below(OBJECTS));
    }
    glDeleteFramebuffers(OBJECTS, framebuffers);
    glDeleteFramebuffers(1, &stray);
    glDeleteRenderbuffers(OBJECTS, renderbuffers);
    glDeleteTextures(OBJECTS, textures);
    while (glGetError() != GL_NO_ERROR)
        ;
    end_frame();
}

int main(int argc, char **argv)
{
    if (argc != 4)
        die("usage: random_calls compat|core|es FIRST_SEED COUNT");
    is_es = strcmp(argv[1], "es") == 0, is_compat = strcmp(argv[1], "compat") == 0;
    begin(0, NULL, is_es ? ES2 : is_compat ? COMPAT : CORE33);
    const char *version = (const char *)glGetString(GL_VERSION) + (is_es ? strlen("OpenGL ES ") : 0);
    int number = 10 * (version[0] - '0') + version[2] - '0';
    is_modern = number >= 30, has_blit = is_modern || !is_es, has_layers = number >= 32;
    has_named = !is_es && number >= 45, has_named_ext = has_named && is_compat, has_parameters = number >= (is_es ? 31 : 43);
    for (unsigned seed = atoi(argv[2]), count = atoi(argv[3]); count--; seed++)
        sequence(seed);
    return end();
}
